"""What `leggio groove` and the studio share: any kind of take and part, read and laid against each other."""
