"""Putting a circuit's layouts in order of score, and cutting them down to its candidates."""

from .ranker import Ranker
from .ranking import GroupRanking, Ranking, Tolerance

__all__ = ["GroupRanking", "Ranker", "Ranking", "Tolerance"]
