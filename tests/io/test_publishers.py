"""Layouts of publishers' exports, filled with made-up events."""

# ruff: noqa: E501

import pytest

from hawkes_core.io import load

# Each case: the file, then the first event's time, longitude, latitude, type and magnitude.
CASES = {
    "EMSC": (
        "Date;Time UTC;Latitude;Longitude;Depth;Depth Type;Magnitude Type;Magnitude;Region Name;Last Update;Eqid;\n"
        "2021-03-04;05:06:07.8;38.5;27.25;10; ;ML;3.1;WESTERN TURKEY;2021-03-05 01:00;11;\n"
        "2021-03-05;15:16:17.0;38.6;27.35;7;f;mb;4.2;AEGEAN SEA;2021-03-06 02:10;12;\n",
        ("2021-03-04T05:06:07.800000", 27.25, 38.5, "event", 3.1),
    ),
    "ISC": (
        "<html><body><pre>\nInternational Seismological Centre\nSearch summary:\nEvents found: 2\n\n"
        "DATA_TYPE EVENT_CATALOGUE\n--EVENT--|-----ORIGIN (PRIME HYPOCENTRE)-----|---MAGNITUDES---...\n"
        "  EVENTID,TYPE,AUTHOR   ,DATE      ,TIME       ,LAT     ,LON      ,DEPTH,DEPFIX,AUTHOR   ,TYPE  ,MAG\n"
        "  6000001,  ke,ISC      ,2021-03-04,05:06:07.80, 38.5000,  27.2500, 10.0,      ,ISC      ,mb    , 4.1,"
        "NEIC     ,Mww   , 4.4\n"
        "  6000002,  se,ISC      ,2021-03-05,15:16:17.00, 38.6000,  27.3500, 35.0,TRUE  ,ISC      ,MS    , 4.2,"
        "IDC      ,mb    , 4.0,NEIC     ,mb    , 4.3\n\n</pre></body></html>",
        ("2021-03-04T05:06:07.800000", 27.25, 38.5, "event", 4.1),
    ),
    "GeoNet": (
        "publicid,eventtype,origintime,modificationtime,longitude, latitude, magnitude, depth,magnitudetype,depthtype\n"
        "2021p1,earthquake,2021-03-04T05:06:07.800Z,2021-04-01T00:00:01.000Z,179.5,-37.5,3.1,12,MLv,\n"
        "2021p2,,2021-03-05T15:16:17.000Z,2021-04-02T00:00:02.000Z,-179.5,-37.6,4.2,33,M,operator assigned\n",
        ("2021-03-04T05:06:07.800000", 179.5, -37.5, "event", 3.1),
    ),
    "JMA": (
        (
            "地震の発生日,地震の発生時刻,震央地名,緯度,経度,深さ,\uff2d,最大震度\n"
            "2021/03/04,05:06:07.8,福島県沖,37°30.0\u2032N,141°15.0\u2032E,55 km,3.1,震度1\n"
            "2021/03/05,15:16:17.0,宮城県沖,38°28.0\u2032N,141°37.6\u2032E,59 km,4.2,震度2\n"
        ).encode("cp932"),
        ("2021-03-04T05:06:07.800000", 141.25, 37.5, "event", 3.1),
    ),
    "Kandilli search": (
        "No    \tDeprem Kodu\tOlus tarihi\tOlus zamani\tEnlem\tBoylam\tDer(km)\txM\tMD\tML\tMw\tMs\tMb\tTip\tYer\n"
        "000001\t20210304050607\t2021.03.04\t05:06:07.80\t38.5000\t27.2500\t005.0\t3.6\t0.0\t3.5\t3.6\t0.0\t0.0\tKe\tA (B)\n"
        "000002\t20210305151617\t2021.03.05\t15:16:17.00\t38.6000\t27.3500\t007.1\t4.2\t4.2\t0.0\t\t0.0\t0.0\tKe\tEGE\n",
        ("2021-03-04T05:06:07.800000", 27.25, 38.5, "event", 3.6),
    ),
    "Kandilli list": (
        (
            "....SON DEPREMLER....\n                                        Büyüklük\n"
            "Tarih      Saat      Enlem(N)  Boylam(E) Derinlik(km)  MD   ML   Mw    Yer           Çözüm Niteliği\n"
            "---------- --------  --------  -------   ----------    ------------    -----------   --------------\n"
            "2021.03.04 05:06:07  38.5000   27.2500       11.3      -.-  3.1  3.0   BIR KOY (IL)  İlksel\n"
            "2021.03.05 15:16:17  38.6000   27.3500        5.0      -.-  1.4  -.-   AKDENIZ       İlksel\n"
        ).encode("cp1254"),
        ("2021-03-04T05:06:07", 27.25, 38.5, "event", 3.1),
    ),
    "IGN": (
        "     Evento;      Fecha;     Hora;   Latitud;  Longitud; Prof. (Km); Inten.; Mag.; Tipo Mag.; Localización\n"
        "  es2021a; 14/03/2021; 05:06:07;   37.2000;   -3.7000;        5.0;    III;  3.1;         4; NE PUEBLO.GR\n"
        "  es2021b; 15/03/2021; 15:16:17;   37.3000;   -3.6000;       11.0;       ;  2.2;         5; MAR\n",
        ("2021-03-14T05:06:07", -3.7, 37.2, "event", 3.1),
    ),
    "SCEDC": (
        "#YYY/MM/DD HH:mm:SS.ss ET GT MAG  M    LAT       LON      DEPTH Q  EVID      NPH NGRM\n"
        "2021/03/04 05:06:07.80 eq  l 2.27 h   33.724  -118.832    0.6 A  3000001   30  161\n"
        "2021/03/05 15:16:60.00 eq  l 1.20 l   33.249  -115.967    1.0 B  3000002   46  161\n"
        "###\n# Number of events: 2\n",
        ("2021-03-04T05:06:07.800000", -118.832, 33.724, "event", 2.27),
    ),
    "degrees and minutes apart": (
        "yr mo dy hr mi sec lat_deg lat_min lon_deg lon_min mag\n"
        "2021 3 4 5 6 7.8 37 30.0 -121 15.0 3.1\n2021 3 5 15 16 17.0 38 1.5 -122 2.5 2.0\n",
        ("2021-03-04T05:06:07.800000", -121.25, 37.5, "event", 3.1),
    ),
    "NYPD": (
        "CMPLNT_NUM,CMPLNT_FR_DT,CMPLNT_FR_TM,CMPLNT_TO_DT,CMPLNT_TO_TM,RPT_DT,KY_CD,OFNS_DESC,PD_DESC,LAW_CAT_CD,"
        "PREM_TYP_DESC,X_COORD_CD,Y_COORD_CD,Latitude,Longitude,Lat_Lon\n"
        '1,03/14/2021,05:06:00,03/15/2021,06:00:00,03/16/2021,341,LARCENY,A,MISDEMEANOR,STREET,"1,000,100","200,100",40.7,-73.9,"(40.7, -73.9)"\n'
        '2,03/15/2021,15:16:00,,(null),03/17/2021,105,ROBBERY,B,FELONY,PARK,"1,000,200","200,200",40.8,-73.8,"(40.8, -73.8)"\n',
        ("2021-03-14T05:06:00", -73.9, 40.7, "LARCENY", None),
    ),
    "SFPD": (
        "Incident Datetime,Incident Date,Incident Time,Incident Year,Incident Day of Week,Report Datetime,Incident ID,"
        "Report Type Code,Incident Code,Incident Category,Incident Subcategory,Incident Description,Latitude,Longitude,Point\n"
        "2021/03/04 05:06:00 PM,2021/03/04,17:06,2021,Thursday,2021/03/06 01:10:00 AM,1,II,6244,Theft,Car,From car,37.7,-122.4,POINT (-122.4 37.7)\n"
        "2021/03/05 12:16:00 AM,2021/03/05,00:16,2021,Friday,2021/03/07 02:20:00 AM,2,VS,4134,Assault,Simple,Battery,37.8,-122.5,POINT (-122.5 37.8)\n",
        ("2021-03-04T17:06:00", -122.4, 37.7, "Theft", None),
    ),
    "SFPD before 2018": (
        "IncidntNum,Category,Descript,DayOfWeek,Date,Time,PdDistrict,X,Y\n"
        "1,ARSON,FIRE,Sunday,03/14/2015,17:06,PARK,-122.4,37.7\n2,FRAUD,CARD,Monday,03/15/2015,00:16,BAY,-122.5,37.8\n",
        ("2015-03-14T17:06:00", -122.4, 37.7, "ARSON", None),
    ),
    "Toronto": (
        "OBJECTID,REPORT_DATE,OCC_DATE,REPORT_YEAR,REPORT_MONTH,REPORT_DAY,REPORT_HOUR,OCC_YEAR,OCC_MONTH,OCC_DAY,OCC_DOY,"
        "OCC_DOW,OCC_HOUR,LOCATION_TYPE,OFFENCE,MCI_CATEGORY,LONG_WGS84,LAT_WGS84,x,y\n"
        "1,3/9/2021 5:00:00 AM,3/4/2021 5:00:00 AM,2021,March,9,8,2021,March,4,63,Thursday,17,Street,B&E,Break,-79.4,43.7,-8838767.6,5419133.2\n"
        "2,7/8/2021 4:00:00 AM,7/5/2021 4:00:00 AM,2021,July,8,9,2021,July,5,186,Monday,0,House,Mugging,Robbery,-79.5,43.8,-8849899.5,5434544.1\n",
        ("2021-03-04T17:00:00", -79.4, 43.7, "Break", None),
    ),
    "Boston": (
        "INCIDENT_NUMBER,OFFENSE_CODE,OFFENSE_CODE_GROUP,OFFENSE_DESCRIPTION,OCCURRED_ON_DATE,YEAR,MONTH,DAY_OF_WEEK,HOUR,Lat,Long,Location\n"
        'I1,619,,LARCENY,2021-03-04 05:06:00+00,2021,3,Thursday,5,42.3,-71.1,"(42.3, -71.1)"\n'
        'I2,801,,ASSAULT,2021-03-05 15:16:00+00,2021,3,Friday,15,42.4,-71.2,"(42.4, -71.2)"\n',
        ("2021-03-04T05:06:00", -71.1, 42.3, "LARCENY", None),
    ),
    "Seattle": (
        "Report Number,Report DateTime,Offense ID,Offense Start DateTime,Offense End DateTime,Offense Parent Group,Offense,Longitude,Latitude\n"
        "2021-1,2021 Mar 09 01:00:30 PM,11,2021 Mar 04 05:06:00 PM,2021 Mar 04 06:00:00 PM,FRAUD,Wire,-122.3,47.6\n"
        "2021-2,2021 Mar 10 02:00:10 AM,12,2021 Mar 05 03:16:00 AM,,BURGLARY,Entering,-122.4,47.7\n",
        ("2021-03-04T17:06:00", -122.3, 47.6, "FRAUD", None),
    ),
    "ACLED": (
        "event_id_cnty,event_date,year,time_precision,disorder_type,event_type,sub_event_type,latitude,longitude,geo_precision,fatalities,timestamp\n"
        "A1,04 March 2021,2021,1,Demonstrations,Protests,Peaceful,9.5,7.25,1,0,1700000123\n"
        "A2,05 March 2021,2021,2,Violence,Battles,Clash,9.6,7.35,2,3,1700000456\n",
        ("2021-03-04T00:00:00", 7.25, 9.5, "Protests", None),
    ),
    "FIRMS": (
        "latitude,longitude,brightness,scan,track,acq_date,acq_time,satellite,confidence,frp,daynight\n"
        "-12.5,131.25,320.1,1.1,1.0,2021-03-04,0006,Terra,70,12.5,D\n-12.6,131.35,330.2,1.2,1.1,2021-03-05,1516,Aqua,80,30.1,N\n",
        ("2021-03-04T00:06:00", 131.25, -12.5, "event", None),
    ),
    "health line list": (
        "case_id,date_of_birth,date_report,date_onset,date_outcome,age,disease,lon,lat\n"
        "a1,1980-01-02,2021-03-09,2021-03-04,2021-03-20,41,Dengue,-13.25,8.5\na2,1990-05-06,2021-03-11,2021-03-05,,30,Zika,-13.35,8.6\n",
        ("2021-03-04T00:00:00", -13.25, 8.5, "Dengue", None),
    ),
    "road accidents": (
        "accident_index,accident_year,location_easting_osgr,location_northing_osgr,longitude,latitude,date,day_of_week,time,road_type\n"
        "1,2021,521508,193079,-0.25,51.6,14/03/2021,1,05:06,6\n2,2021,535380,180783,-0.05,51.5,15/03/2021,2,15:16,3\n",
        ("2021-03-14T05:06:00", -0.25, 51.6, "event", None),
    ),
    "terrorism database": (
        "eventid,iyear,imonth,iday,latitude,longitude\n202103040001,2021,3,4,9.5,7.25\n202103050002,2021,3,5,9.6,7.35\n",
        ("2021-03-04T00:00:00", 7.25, 9.5, "event", None),
    ),
    "R with row names": (
        '"time" "long" "lat" "mag"\n"1" 0.5 27.25 38.5 3.1\n"4" 1.5 27.35 38.6 4.2\n',
        (0.5, 27.25, 38.5, "event", 3.1),
    ),
    "ArcGIS JSON": (
        '{"spatialReference": {"wkid": 4326}, "features": ['
        '{"attributes": {"OCC_DATE": 1614816000000, "OCC_HOUR": 17, "OFFENCE": "Theft"}, "geometry": {"x": -79.4, "y": 43.7}},'
        '{"attributes": {"OCC_DATE": 1614920400000, "OCC_HOUR": 3, "OFFENCE": "Arson"}, "geometry": {"x": -79.5, "y": 43.8}}]}',
        ("2021-03-04T17:00:00", -79.4, 43.7, "Theft", None),
    ),
    "Socrata JSON": (
        '[{"date": "2021-03-04T05:06:00.000", "primary_type": "THEFT", "location": {"type": "Point", "coordinates": [-87.6, 41.8]}},'
        '{"date": "2021-03-05T15:16:00.000", "primary_type": "ARSON", "location": {"type": "Point", "coordinates": [-87.7, 41.9]}}]',
        ("2021-03-04T05:06:00", -87.6, 41.8, "THEFT", None),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_layout_is_read_without_options(name):
    content, (time, lon, lat, kind, magnitude) = CASES[name]
    loaded = load(content if isinstance(content, bytes) else content.encode())
    first = loaded.catalogue.to_frame().iloc[0]
    assert (len(loaded.catalogue), loaded.dropped) == (2, {})
    assert (loaded.first_time, first["type"], first.get("magnitude")) == (time, kind, magnitude)
    assert (first["longitude"], first["latitude"]) == pytest.approx((lon, lat))
