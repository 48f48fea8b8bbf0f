from kstable.cli import main

main()
