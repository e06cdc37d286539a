from epirand.cli.main import main

raise SystemExit(main())
