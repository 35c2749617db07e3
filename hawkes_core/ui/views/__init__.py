"""One folder for each page, named as the page is."""
