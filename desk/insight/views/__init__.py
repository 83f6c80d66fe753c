"""Each view reads its query, calls plain functions of `desk.insight` and presents them."""
