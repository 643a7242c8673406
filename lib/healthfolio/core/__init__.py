"""One model: choose a share of each option, to maximise an objective under rules."""
