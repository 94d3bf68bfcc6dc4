//! Runs any program as a stage, over JSON lines.
