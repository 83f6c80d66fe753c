from adlot.settings import *  # noqa: F403
