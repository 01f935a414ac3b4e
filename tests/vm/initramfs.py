"""Makes a guest's initramfs from a folder."""
import os
import shutil
import subprocess


def add_modules(tree, kernel, names):
    """Copies these modules and those that they need to /modules, named in the order of loading."""
    (tree / "modules").mkdir()
    for index, path in enumerate(kernel.module_files(names)):
        shutil.copy(path, tree / f"modules/{index:02}-{path.name}")


def pack(tree):
    """Writes the archive beside the folder, and returns its path."""
    names = "".join(f"{path.relative_to(tree)}\n" for path in sorted(tree.rglob("*")))
    archive = tree.with_suffix(".cpio")
    with open(archive, "wb") as out:
        subprocess.run(["busybox", "cpio", "-o", "-H", "newc"], cwd=tree, check=True,
                       input=os.fsencode(names), stdout=out)
    return archive
