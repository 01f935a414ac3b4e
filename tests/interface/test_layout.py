"""scripts/check-layout.py finds each kind of fault, in small trees that have only that fault."""
import subprocess
import sys

import pytest

from harness import SOURCE

JOB = "/* A job. */\n"


@pytest.mark.parametrize("files, fault", [
    ({f"daemon/a/{i}.c": JOB for i in range(16)}, None),
    ({f"daemon/a/{i}.c": JOB for i in range(17)}, "has 17 sources"),
    ({"tools/a.c": "#include <stdio.h>\n" + JOB}, "does not open with a comment"),
    ({"scripts/a.sh": "#!/bin/sh\n# shellcheck shell=sh\nls\n"}, "does not open with a comment"),
    ({"daemon/a.c": JOB + "struct x {", "tools/anr-dialog/b.c": JOB + "enum x {"}, None),
    ({"daemon/a.c": JOB + "struct x {", "common/b.h": JOB + "enum x {"}, "in anrd are called x"),
    ({"daemon/server/status/a.c": JOB + '#include "apps/apps.h"'}, None),
    ({"daemon/server/status/a.c": JOB + '#include "apps/app.h"'}, "may not include apps/app.h"),
    ({"daemon/server/apps/a.c": JOB + '#include "../server.h"'}, "may not include server.h"),
])
def test_the_layout_check_reports_exactly_the_fault(folder, files, fault):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    result = subprocess.run([sys.executable, SOURCE / "scripts/check-layout.py", folder],
                            capture_output=True, text=True, check=False)
    assert result.returncode == len(result.stdout.splitlines()) == (1 if fault else 0)
    assert (fault or "") in result.stdout and not result.stderr
