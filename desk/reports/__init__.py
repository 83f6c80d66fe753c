"""Delivery reports, billing, insertion orders, advertiser links and the daily e-mail."""
