"""What a contract is worth and has earned, and the monthly statements."""

import forwarding

forwarding.install()
