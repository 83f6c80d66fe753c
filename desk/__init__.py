"""What staff use: admin pages, reports, file import, commands and the management API."""
