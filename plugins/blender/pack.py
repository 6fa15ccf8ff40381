"""Packs the add-on as a Blender extension: ``python pack.py FOLDER``."""

import sys
import tomllib
import zipfile
from pathlib import Path

SOURCE = Path(__file__).with_name("celadon_blender")


def pack(folder: Path) -> Path:
    manifest = tomllib.loads((SOURCE / "blender_manifest.toml").read_text(encoding="utf-8"))
    packed = folder / f"{manifest['id']}-{manifest['version']}.zip"
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(own for own in SOURCE.iterdir() if own.is_file()):
            archive.write(file, file.name)
    return packed


if __name__ == "__main__":
    print(pack(Path(sys.argv[1])))
