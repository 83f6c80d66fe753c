"""The mathematics: arrays in, arrays out, no Django.

"The paper" throughout is Nakamura and Abe, "Improvements to the Linear Programming Based
Scheduling of Web Advertisements".
"""

import forwarding

forwarding.install()
