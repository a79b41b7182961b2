// Writes docs/mission.schema.json from the schema that checks missions.
import { missionJsonSchema } from "../host/mission/schema.ts";
import { writeWholeFile } from "../host/output-files.ts";
import { packageFile } from "../host/package-files.ts";

writeWholeFile(
  packageFile("docs", "mission.schema.json"),
  `${JSON.stringify(missionJsonSchema(), null, 2)}\n`,
);
