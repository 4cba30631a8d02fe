"""The models on the server: their options held to its limits, and their fits and scores memoised."""
