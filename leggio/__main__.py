from leggio.cli import main

main()
