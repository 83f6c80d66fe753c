"""The pages that staff read: home, calendar, forecast, contract and schedule."""
