"""A deposit: the files that authors publish beside an article, as tables, scripts and codebooks."""

from .contents import Deposit, DepositTable, Script
from .opening import open_deposit

__all__ = ["Deposit", "DepositTable", "Script", "open_deposit"]
