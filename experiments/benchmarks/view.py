"""How long after a click on Step the whole page shows the new year, in Chromium.

Run as: python experiments/benchmarks/view.py
"""

import statistics
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))

from browser import Tab, chromium, view_server

# The most milliseconds for a step. The lake by country and ground has no target of its own.
CASES = [
    ("tanzania-prawn", "open-access", 250),
    ("victoria-nile-perch", "open-access", 500),
    ("victoria-nile-perch", "itq", 500),
    ("victoria-lake", "community-quota", None),
]
MOST_SLOWING = 2  # from year 10 to year 200
STEPS = 9  # timed about each of those years

# From the click to the first frame after the headlines, the map and all four charts have changed.
TIME_A_STEP = """async () => {
  const changed = (panel) => new Promise((done) => {
    const observer = new MutationObserver(() => { observer.disconnect(); done(); });
    observer.observe(panel, { subtree: true, childList: true, attributes: true, characterData: true });
  });
  await new Promise((done) => setTimeout(done, 100));  // as between a user's clicks
  const panels = [...document.querySelectorAll('[data-figure=year], .fs-map, .fs-chart .fs-body')].map(changed);
  const started = performance.now();
  [...document.querySelectorAll('button')].find((each) => each.textContent === 'Step').click();
  await Promise.all(panels);
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() - started;
}"""


def median_ms(tab: Tab, years_before: int) -> float:
    tab.press("Step", years_before)
    return statistics.median(tab.page.evaluate(TIME_A_STEP) for _ in range(STEPS))


def main() -> None:
    print(f"{'fishery':20} {'policy':16} {'vessels':>8} {'year 10':>8} {'year 200':>9} {'ratio':>6}  target")
    missed = False
    with view_server() as server, chromium() as browser:
        tab = Tab(browser, server.address)
        for name, policy, most in CASES:
            tab.choose("Fishery", name)
            tab.choose("Policy", policy)
            early, vessels = median_ms(tab, 10 - 1 - STEPS // 2), tab.figure("vessels")
            late = median_ms(tab, 200 - 10 - STEPS)
            met = most is None or (max(early, late) <= most and late <= MOST_SLOWING * early)
            target = "none" if most is None else f"{most} ms and {MOST_SLOWING}x: {'met' if met else 'MISSED'}"
            print(f"{name:20} {policy:16} {vessels:>8} {early:>5.0f} ms {late:>6.0f} ms {late / early:>6.2f}  {target}")
            missed |= not met
    sys.exit(int(missed))


if __name__ == "__main__":
    main()
