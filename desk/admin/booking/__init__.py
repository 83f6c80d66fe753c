"""The booking page: a contract's form, its creatives, and the live availability panel."""
