"""Each view reads its query, calls plain functions of `desk.dashboards` and presents them."""
