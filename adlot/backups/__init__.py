"""A whole site in one ZIP file, which either database can be restored from.

manifest.json        see `Manifest`
secret               the key behind sessions and tracking links
tables/NAME.jsonl    one JSON array for each row
creatives/NAME       uploaded images and bundles
spool/NAME           acknowledged events that the database may not have had yet
"""
