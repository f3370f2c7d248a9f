"""Running a student's function safely, reading its source, and stepping through it."""
