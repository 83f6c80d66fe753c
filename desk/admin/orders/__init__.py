"""Orders in the admin: their list, their terms, and the page that checks their lines together."""
