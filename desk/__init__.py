"""What staff use.

`admin`, `dashboards`, `reports`, `imports`, `api` and `management` are the ways in. `selling` and
`editing` hold the plain functions behind the admin's forms. The modules here are shared by all.
"""

import forwarding

forwarding.install()
