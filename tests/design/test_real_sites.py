import pytest

from support.command import command
from support.shared import audit, clashes, shared


@pytest.mark.parametrize("site", ["little-river", "pomerania", "brittany", "nucice"])
def test_the_audit_passes_a_real_site(site, tmp_path):
    study = shared(f"sites/{site}/study.toml")
    done = command("design", study, "-o", tmp_path, "--no-documents")
    assert done.status == 0, done
    assert "obstacles bar the way" not in done.out
    verdict = audit(study, tmp_path)
    assert verdict["faults"] == [] and clashes(study, tmp_path) == {}
    for zone in verdict["zones"].values():
        if "pipe_km" in zone:
            assert zone["served_share"] >= 0.98
            assert zone["across_plots_share"] <= 0.10
            assert zone["cost_over_bound"] <= 1.015 or zone["hydrants"] < 20
        else:
            assert zone["served_share"] >= 0.60
            assert zone["served_of_commandable"] >= 0.90
            assert zone["piped_share"] <= 0.10
            assert zone["canal_m_per_ha"] <= 80
            assert zone["across_plots_share"] <= 0.20
