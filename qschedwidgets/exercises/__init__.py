"""The course's exercises: questions, checkers, hints and marking."""
