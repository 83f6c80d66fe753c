"""Traffic, forecast, availability and booking."""

import forwarding

forwarding.install()
