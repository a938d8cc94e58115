export { availability, type Availability, type AvailabilityOptions } from "./availability/availability.ts";
export { upgrade, type Upgrade, type UpgradeOptions } from "./upgrade/upgrade.ts";
