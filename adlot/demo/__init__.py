"""A made-up publisher to try Adlot on. No name or figure in it is real."""
