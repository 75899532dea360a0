from rrapfw.cli import main

raise SystemExit(main())
