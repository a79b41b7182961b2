import { beginWholeSeconds, expectNear } from "./support";

type ClosedForm = (leadS: f64, deltaRate: f64, neighbours: i32) => f64;

// AssemblyScript has no closures.
let inputFor: ClosedForm = () => NaN;

/** What K = 1 must give, in either build. */
export function describeClosedForm(closedForm: ClosedForm): void {
  inputFor = closedForm;
  describe("the closed form", () => {
    beforeEach(() => {
      beginWholeSeconds(1, 500_000, 2_000_000);
    });

    it("minimises n·(v + u/2 − r)² + (v + u)² + u²", () => {
      // So u = (n·(r − v)/2 − v) / (n/4 + 2).
      expectNear(inputFor(0.9, 0, 1), 0.2, 1e-6);
      expectNear(inputFor(0.9, 0.3, 4), 0.3, 1e-6);
      expectNear(inputFor(-0.2, 0.1, 32), -0.49, 1e-6);
      expectNear(inputFor(0, 0.4, 0), -0.2, 1e-6);
    });

    it("stops at the nearer limit", () => {
      expectNear(inputFor(100, 0, 32), 0.5, 1e-6);
      expectNear(inputFor(100, 0.9, 32), 0.1, 1e-6);
      expectNear(inputFor(-100, -0.75, 32), -0.25, 1e-6);
    });
  });
}
