"""Rivals: advertisers of one category, who never share a page.

On each page node, advertiser a has a share y_a of the pages, and the shares of one category add up
to at most `PAGE_CAP`. Its claims stay within those pages. Rivals that fit different placements
compete for pages and for slots at once, so this is no flow. The shares are therefore settled
first, as narrower limits on the arcs, and everything after that is a flow again.
"""
