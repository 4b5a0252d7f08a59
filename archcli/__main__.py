from archcli.cli.main import main

main()
