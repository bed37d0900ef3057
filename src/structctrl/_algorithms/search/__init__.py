"""The one search behind every task: the problem, its bound, its heuristics and its proof."""
