"""The rules, as a pure library: a command and the time go in, events come out. It knows no FIX, clock or socket."""
