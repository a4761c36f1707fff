from spherelab.cli import main

main()
