name: mine
command: [python3, ripd.py]
honours: [timers]
