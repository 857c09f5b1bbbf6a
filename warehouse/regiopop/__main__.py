from regiopop.cli import main

main()
