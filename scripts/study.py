"""Run the full study, and keep its summary for the gallery."""

import json

import numpy as np

import spherelab as sl
from spherelab.inference.study_design import summary
from spherelab.io.study_folder import SHIPPED


def main() -> None:
    columns = {name: np.asarray(each).tolist() for name, each in summary(sl.study()).items()}
    lines = (f"{json.dumps(name)}: {json.dumps(each)}" for name, each in columns.items())
    SHIPPED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
