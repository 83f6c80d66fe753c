"""The decision, impression and click endpoints, and the page tag."""

import forwarding

forwarding.install()
