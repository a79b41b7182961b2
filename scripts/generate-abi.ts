import { writeWholeFile } from "../host/output-files.ts";
import { packageFile } from "../host/package-files.ts";
import { GENERATED_FILES } from "./abi-sources.ts";

for (const [file, source] of Object.entries(GENERATED_FILES)) writeWholeFile(packageFile(file), source());
