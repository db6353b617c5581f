# Closes loops, finds itself again after a loss, and saves its places. Needs images.
loop_closure: true
