"""The process that owns OpenGL: pickled shots in, pickled pixels out, until its input closes."""

import os
import pickle
import signal
import sys

from spherelab.fields.grid import Grid


def main() -> None:
    # Ctrl-C is the parent's to handle, and whatever VTK prints must stay out of the replies.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    from spherelab.plotting.globes.scene import Scene

    scene = None
    while True:
        try:
            shot = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        layout = (len(shot.values), Grid(*shot.values.shape[1:]))
        if scene is None or scene.layout != layout:
            if scene is not None:
                scene.close()
            scene = Scene(*layout)
        pickle.dump(scene.draw(shot), replies)
        replies.flush()


if __name__ == "__main__":
    main()
