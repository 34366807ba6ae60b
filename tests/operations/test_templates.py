from dataclasses import asdict

import numpy as np

from assets.month_ahead import templates
from solvers.equilibrium.market import Structure
from solvers.equilibrium.solve import compile_afresh


def test_a_kept_template_is_the_compiled_one_and_a_damaged_one_is_compiled_again(
    tmp_path, monkeypatch
):
    compiled = []

    def counted(structure):
        compiled.append(structure)
        return compile_afresh(structure)

    monkeypatch.setattr(templates, "compile_afresh", counted)
    structure = Structure(2, pairs=((0, 1),), block_zones=(0, 1), block_owners=(0, 0))
    fresh, kept = (templates.kept_template(tmp_path, structure) for _ in range(2))
    assert len(compiled) == 1
    np.testing.assert_equal(asdict(kept), asdict(fresh))

    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:1000])
    np.testing.assert_equal(asdict(templates.kept_template(tmp_path, structure)), asdict(fresh))
    assert len(compiled) == 2
