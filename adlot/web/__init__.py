"""The web server of `serve`: ad processes that own the port, and desk processes behind them.

An ad process reads every request whole, on an event loop. It answers the ad routes itself and
relays the rest to a desk process, which runs Django. So nothing that an ad needs is ever held by a
slow client, a locked database or a solver.
"""
