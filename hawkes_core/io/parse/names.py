"""What column names mean, in the major languages. Scores are 0 for no match, and higher for a better one."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """The words of a name, in lower case and without accents: ``magType (Mw)`` gives mag, type, mw."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", name[:200]))
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", spaced.casefold()))
    plain = unicodedata.normalize("NFC", plain).translate({0x131: "i", 0x142: "l"})
    return tuple(part for word in re.findall(r"[^\W\d_]+|\d+", plain) for part in _unglue(word))


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


LONGITUDE = vocabulary(
    "longitude lon long lng longitud longitudine longitudes longtitude longitudine lange laenge langengrad "
    "laengengrad lengtegraad boylam dlugosc delka bujur pituusaste долгота довгота μηκοσ "
    "経度 经度 經度 경도 الطول evlo slon"
)
LATITUDE = vocabulary(
    "latitude lat latitud latitudine latitudes lattitude breite breitengrad breedtegraad enlem szerokosc "
    "sirka lintang leveysaste широта πλατοσ 緯度 纬度 위도 العرض evla slat"
)
EASTING = vocabulary("x easting east eastings rechtswert ostwert este utmx xcoord coordx xutm pointx")
NORTHING = vocabulary("y northing north northings hochwert nordwert norte utmy ycoord coordy yutm pointy")
POINT = vocabulary(
    "location geometry geom point wkt coordinates coordinate coords position geolocation geopoint shape "
    "coordenadas coordonnees koordinaten koordinat latlon latlng latlong lonlat lnglat"
)
DATE = vocabulary(
    "date dt datetime timestamp datum fecha data tarih tarihi дата ημερομηνια tanggal dato ymd yyy yyyy "
    "yyyymmdd 日付 日時 年月日 発生日 日期 날짜 일시 일자 تاريخ التاريخ"
)
CLOCK = vocabulary(
    "time tm zeit uhrzeit hora heure ora orario saat saati zaman zamani tijd tid czas cas godzina waktu jam "
    "tiempo tempo temps zeitpunkt время час ωρα χρονοσ hh hhmm hhmmss hms 時刻 時間 时间 时刻 시각 시간 "
    "الوقت"
)
NUMERIC_TIME = vocabulary("t times epoch unix unixtime days seconds hours decyear decimalyear serial ts utc")
TIME_PARTS = {
    "year": vocabulary("year iyear yr yyyy yy ano anio annee an anno jahr jaar yil rok tahun год 年 년"),
    "month": vocabulary("month imonth mo mon mm mes mois mese monat maand ay miesiac bulan месяц 月 월"),
    "day": vocabulary("day iday dy dd da dia jour giorno tag dag gun dzien день 日 일"),
    "hour": vocabulary("hour hr hh ho h hora heure ora stunde uur saat godzina час 時 时 시"),
    "minute": vocabulary("minute min mi mn minuto minuut dakika minuta минута 分 분"),
    "second": vocabulary("second sec sc ss se s segundo seconde secondo sekunde saniye sekunda секунда 秒 초"),
}
OCCURRENCE = vocabulary(
    "occ occur occurred occurrence occurence origin event incident offense offence crime onset crash "
    "accident acq start begin from fr first olus hecho hechos ocorrencia tatzeit 発生 发震 发生 발생"
)
AFTERTHOUGHT = vocabulary(
    "report reported rptd rpt notification notified received entered recorded created creation confirmed "
    "confirmation meldedatum registro denuncia"
)
FOLLOW_UP = vocabulary(
    "admission admitted admit adm hosp hospital hospitalised hospitalized hospitalisation hospitalization visit "
    "consultation diagnosis diagnosed treatment specimen lab arrival arrived arrest arrested booking interview "
    "ingreso hospitalizacion consulta atencion internacao aufnahme aufnahmedatum ricovero"
)
"""What is done about an event. Its time is the event's own only in a file that has no other."""
SPAN_END = vocabulary("to end ended ending until till thru last latest stop finish max upper fin final hasta bis ende")
NOTATION = vocabulary(
    "utc gmt ut z local lt est cst mst pst cet jst 12 24 hrs am pm military stamp string str text txt only iso "
    "format formatted approx approximate estimated exact in at on orts uhr welt"
)
"""How a time is written, as opposed to what it is the time of."""
UNRELATED = vocabulary(
    "update updated modified modification edit edited revised published loaded load upload processed export "
    "exported closed cleared clearance end to last until birth dob born death discharge outcome due fin "
    "guncelleme actualizacion 更新 error err uncertainty unc sigma std accuracy precision duration elapsed "
    "zone name source station max dropoff destination week weekday dow doy age"
)
MAGNITUDE = vocabulary(
    "magnitude mag magnitud magnitudo magnitudes magnituda buyukluk buyuklugu staerke starke "
    "магнитуда μεγεθοσ マグニチュード 震级 震級 規模 规模 규모"
)
SCALES = ("xm", "m", "mw", "ml", "mj", "mjma", "mb", "ms", "md")
KIND = vocabulary(
    "type category cat class classification kind group mark label tipo typ tip tipi tur turu "
    "art kategorie kategori categoria categorie soort jenis rodzaj тип вид категория 種別 種類 类型 类别 類型 "
    "유형 종류"
)
SUBJECT = vocabulary(
    "crime crimes crm offense offence offenses ofns delito delitos reato delikt straftat infraction suc "
    "disease diagnosis pathogen species cause 罪名"
)
_KIND_CONTEXT = vocabulary("primary event incident complaint call case evento olay mci csi ucr nibrs parent main")
_HAPPENING = vocabulary(
    "attack homicide murder assault shooting robbery burglary theft violence violation conflict protest disorder "
    "accident crash collision fire wildfire alarm emergency dispatch problem request service disaster hazard storm "
    "flood landslide eruption failure outage injury illness infection virus sero ev initial final sub "
    "accidente incidente siniestro violencia ocorrencia incendio unfall einsatz ereignis evenement"
)
_NATURE = vocabulary("nature natureza problem serotype serogroup strain variant")
"""Words that name a type by themselves, though less surely than those of KIND."""
_DESCRIPTION = vocabulary("desc descr description descript text txt name general")
_FILLER = vocabulary("of de del di du des the")
_CODE = vocabulary("code cd id")
_MAGNITUDE_DETAIL = KIND | vocabulary("nst author count agency scale station unit method status")

_GLUED = re.compile(
    "(event|origin|incident|start|end|occ|occur|report|update|modification|creation|crime|primary|offense|"
    "magnitude|mag|depth|decimal|date|fecha|gps|geo|onset|admit|admission|arrest)"
    "(datetime|date|time|type|category|year|hora|latitude|longitude|lat|lon|error|occ|reported)"
)
_GLUED_ENDINGS = re.compile("([a-z]{2,})(type|category)|(date|time)(from|to|start|end)|(run|sim|seq|rep)(id|no)")
_VOCABULARY = LONGITUDE | LATITUDE | DATE | CLOCK | OCCURRENCE | UNRELATED | MAGNITUDE | KIND
_UNSPACED = sorted((w for w in _VOCABULARY if w[0] > "\u3000"), key=lambda word: (-len(word), word))
_UNSPACED_PATTERN = re.compile(f"({'|'.join(_UNSPACED)})")


def _unglue(word: str) -> list[str]:
    if glued := _GLUED.fullmatch(word):
        return list(glued.groups())
    if glued := _GLUED_ENDINGS.fullmatch(word):
        return [part for part in glued.groups() if part]
    return [part for part in _UNSPACED_PATTERN.split(word) if part]


def has(name: str, known: frozenset[str]) -> bool:
    return not known.isdisjoint(words(name))


def qualifiers(name: str, known: frozenset[str]) -> frozenset[str]:
    """What a name says besides its role: ``OCC`` in ``DATE OCC``."""
    return frozenset(words(name)) - known - _FILLER


def coordinate_score(name: str, wanted: frozenset[str], opposite: frozenset[str]) -> float:
    if not has(name, wanted) or has(name, opposite):
        return 0
    extra = qualifiers(name, wanted)
    score = 10 - 0.5 * min(len(extra), 4) + 0.25 * has(name, OCCURRENCE)
    return score - 6 * bool(extra & (UNRELATED | TIME_PARTS["minute"] | {"minutes", "sec", "seconds"}))


def time_rank(name: str) -> int:
    """2 for the time of occurrence, 1 for a plain time, 0 for a report time, -1 for anything later."""
    if has(name, UNRELATED):
        return -1
    if has(name, AFTERTHOUGHT):
        return 0
    return 2 if has(name, OCCURRENCE) else 1


def is_day_of_year(name: str) -> bool:
    return has(name, vocabulary("doy jday yday julday dayofyear julian")) or {"day", "year"} <= set(words(name))


def is_time(name: str) -> bool:
    return has(name, DATE | CLOCK) or (has(name, NUMERIC_TIME) and len(words(name)) <= 3)


def magnitude_score(name: str) -> float:
    parts = words(name)
    if has(name, _MAGNITUDE_DETAIL | UNRELATED - {"max"}):
        return 0
    if has(name, MAGNITUDE):
        return 10 - 0.5 * min(len(parts), 6)
    key = "".join(parts)
    return (5 if key in SCALES[:2] else 4) if key in SCALES else 0


def is_scale(name: str) -> bool:
    """A column such as ``magType``."""
    return has(name, MAGNITUDE) and has(name, KIND | {"scale"})


def type_score(name: str) -> float:
    parts = {word for word in words(name) if not word.isdigit()} - _FILLER
    usual = KIND | SUBJECT | _KIND_CONTEXT | _DESCRIPTION | _CODE
    if not parts <= usual:
        # Such as Homicide_Type: it loses to a plain type or offence, and beats a code.
        of_the_event = parts <= usual | _HAPPENING | _NATURE and parts & (KIND | _NATURE)
        return 5 - ("sub" in parts) - 2 * ("id" in parts) if of_the_event else 0
    about = bool(parts & (SUBJECT | _KIND_CONTEXT))
    if parts & KIND and (about or "name" not in parts):
        return 8 + about + ("primary" in parts) - 3 * bool(parts & {"id"})
    if parts & SUBJECT or (about and parts & _DESCRIPTION):
        return 0 if "id" in parts else 6 if parts & _DESCRIPTION or not parts & _CODE else 2
    return 0


def role(name: str) -> str | None:
    """The likely role of a header cell: x, y, point, time, magnitude or type."""
    if len(name) > 60 or len(words(name)) > 7:
        return None
    across = has(name, LONGITUDE | EASTING)
    up = has(name, LATITUDE | NORTHING)
    if across or up:
        return "point" if across and up else "x" if across else "y"
    if is_time(name) or any(has(name, TIME_PARTS[part]) for part in ("year", "month", "day")):
        return "time"
    if magnitude_score(name):
        return "magnitude"
    return "type" if type_score(name) else "point" if has(name, POINT) else None
