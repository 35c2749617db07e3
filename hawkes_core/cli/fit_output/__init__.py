"""What ``hawkes-lab fit`` gives: text for a person, and JSON and files for programs."""
