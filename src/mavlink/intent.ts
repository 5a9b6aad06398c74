import { common, minimal, type MavLinkData } from 'node-mavlink';
import type { Clock } from '../core/clock';
import { fault, type Fault } from '../core/faults/fault';
import { nedOffset, type Geodetic } from '../core/geometry/geodetic';
import { add, subtract, type Vec3 } from '../core/geometry/vector';
import type { Estimate } from '../core/position';
import type { OdometryPose } from '../fusion/odometer';
import { LANDED_STATE } from './heights';
import { purposeOf, type Purpose } from './modes';
import { asideM, asideSigmaM, PadMatch } from './pad-match';
import type { Telemetry } from './telemetry';
import type { Vehicle } from './vehicle';

/** Two places of the autopilot's that are this close are one. It sets home anew at arming, wherever GNSS has wandered. */
const SAME_PLACE_M = 3;
/** An older destination, or position of ours, says nothing of the present. */
const FRESH_S = 2;
/** ArduPlane 4.6 never says that it is landing. It is taken to be while it hovers, and has lately sunk this fast. */
const SINKING = { metresPerS: 0.3, withinS: 5 };

interface Landing {
  /** Where the autopilot was going; with none, it is aimed at where it began. */
  readonly destination?: Geodetic;
  readonly isToHome: boolean;
  readonly match: PadMatch;
  start?: OdometryPose;
  /** Where it is aimed, from the pad, as last worked out. */
  aimNed?: Vec3;
}

/** What has been heard since the mode last changed. */
interface Leg {
  readonly mode: number;
  readonly purpose?: Purpose;
  destination?: { readonly place: Geodetic; readonly at: number };
  /** False once a return is known to lead elsewhere, as to a rally point. */
  isHomeward: boolean;
  sankAt: number;
  landing?: Landing;
}

const placeOf = (latitude: number, longitude: number): Geodetic | undefined =>
  latitude === 0 && longitude === 0 ? undefined : [latitude / 1e7, longitude / 1e7, 0];

const apartM = (a: Geodetic, b: Geodetic): number => asideM(nedOffset(a, b));

/** Where one boot of an autopilot means to come down, and so whether it may be steered to the pad. */
export class Intent {
  private leg?: Leg;
  private home?: { readonly place: Geodetic; readonly match: PadMatch };
  private statesHome = false;
  private estimate?: Estimate;

  constructor(
    private readonly telemetry: Telemetry,
    private readonly radiusM: number,
    private readonly clock: Clock,
  ) {}

  /** It is landing, and we know that this is not on the pad. */
  get isLandingElsewhere(): boolean {
    return this.leg?.landing?.aimNed !== undefined && !this.isLandingOnPad;
  }

  get isLanding(): boolean {
    return this.leg?.landing !== undefined;
  }

  get isLandingOnPad(): boolean {
    const { landing, purpose } = this.leg ?? {};
    if (!landing || !this.estimate) return false;
    return purpose === 'seek' || landing.match.fits || (landing.isToHome && this.isHomeOnPad);
  }

  hear(message: MavLinkData): void {
    const { vehicle } = this.telemetry.connection;
    if (!vehicle) return;
    if (this.leg?.mode !== vehicle.mode)
      this.leg = { mode: vehicle.mode, purpose: purposeOf(vehicle), isHomeward: true, sankAt: -Infinity };
    if (message instanceof common.HomePosition) {
      this.statesHome = true;
      this.setHome(placeOf(message.latitude, message.longitude));
    } else if (message instanceof common.PositionTargetGlobalInt) {
      this.setDestination(this.leg, placeOf(message.latInt, message.lonInt));
    } else if (message instanceof common.GlobalPositionInt) {
      if (!vehicle.armed && !this.statesHome) this.setHome(this.here);
      if (message.vz / 100 > SINKING.metresPerS) this.leg.sankAt = this.clock();
    } else if (message instanceof minimal.Heartbeat || message instanceof common.ExtendedSysState) {
      this.followLanding(this.leg, vehicle);
    }
  }

  /** Call it with each position of ours. */
  see(estimate: Estimate): void {
    const { home, leg } = this;
    this.estimate = estimate;
    const toHome = home && this.offsetTo(home.place);
    if (toHome) home.match.judge(estimate, add(estimate.positionNed, toHome), this.radiusM);
    if (leg?.landing) this.judge(leg.landing, estimate);
  }

  /** Why the vehicle, which is at this position, should not be steered to the pad. */
  objectionAt({ kind, armed }: Vehicle, positionNed: Vec3): Fault | undefined {
    const { leg, radiusM } = this;
    if (!armed || kind === 'Rover' || this.isLandingOnPad) return undefined;
    if (leg?.landing) return fault('withheld/landing-elsewhere', { radius: radiusM });
    const isReturning = leg?.purpose === 'return' && leg.isHomeward && this.isHomeOnPad;
    if (isReturning || asideM(positionNed) <= radiusM) return undefined;
    return fault('withheld/far-aside', { radius: radiusM });
  }

  private get isHomeOnPad(): boolean {
    return this.home?.match.fits ?? false;
  }

  /** Where the autopilot believes that it is. */
  private get here(): Geodetic | undefined {
    const { global } = this.telemetry.boot;
    return global && placeOf(global.lat, global.lon);
  }

  private get freshEstimate(): Estimate | undefined {
    return this.estimate && this.clock() - this.estimate.time < FRESH_S ? this.estimate : undefined;
  }

  private offsetTo(place: Geodetic): Vec3 | undefined {
    const { here } = this;
    return here && nedOffset(here, place);
  }

  /** NaN while that is not known. */
  private fromPadM(place: Geodetic): number {
    const [estimate, offset] = [this.freshEstimate, this.offsetTo(place)];
    return estimate && offset ? asideM(add(estimate.positionNed, offset)) : NaN;
  }

  private isHome(place: Geodetic): boolean {
    return this.home !== undefined && apartM(place, this.home.place) < SAME_PLACE_M;
  }

  private setHome(place?: Geodetic): void {
    if (place && !this.isHome(place)) this.home = { place, match: new PadMatch() };
  }

  /** A precision landing moves the destination from home to our target: PX4 little by little, and QuadPlane at once. */
  private setDestination(leg: Leg, place?: Geodetic): void {
    if (!place) return;
    const offM = this.fromPadM(place);
    const isNearer = leg.destination !== undefined && offM <= this.fromPadM(leg.destination.place);
    if (this.isHome(place) || offM <= this.radiusM) leg.isHomeward = true;
    else if (!isNearer) leg.isHomeward = false;
    leg.destination = { place, at: this.clock() };
  }

  private saysLanding({ purpose, sankAt }: Leg, { kind, armed }: Vehicle): boolean {
    const { boot, motion } = this.telemetry;
    if (!armed) return false;
    if (purpose === 'land' || purpose === 'seek' || boot.landedState === LANDED_STATE.landing) return true;
    return (
      kind === 'QuadPlane' && purpose !== undefined && motion === 'copter' && this.clock() - sankAt < SINKING.withinS
    );
  }

  private followLanding(leg: Leg, vehicle: Vehicle): void {
    if (!this.saysLanding(leg, vehicle)) leg.landing = undefined;
    else if (!leg.landing) {
      leg.landing = this.landingOf(leg);
      const estimate = this.freshEstimate;
      if (estimate) this.judge(leg.landing, estimate);
    }
    if (leg.landing) leg.landing.start ??= this.telemetry.boot.odometer.at(this.clock());
  }

  /** A mode that only lands does so where it is, though ArduPlane goes on naming the destination that it had before. */
  private landingOf({ purpose, destination: last, isHomeward }: Leg): Landing {
    const isKnown = last !== undefined && purpose !== 'land' && this.clock() - last.at < FRESH_S;
    const destination = isKnown ? last.place : undefined;
    const isToHome = purpose === 'return' ? isHomeward : destination !== undefined && this.isHome(destination);
    return { destination, isToHome, match: new PadMatch() };
  }

  private judge(landing: Landing, estimate: Estimate): void {
    const { positionNed, covarianceNed, time } = estimate;
    const offset = (landing.destination && this.offsetTo(landing.destination)) ?? this.offsetBack(landing, time);
    landing.aimNed = offset ? add(positionNed, offset) : (landing.aimNed ?? positionNed);
    const widerM = Math.min(this.radiusM, 2 * asideSigmaM(landing.aimNed, covarianceNed));
    landing.match.judge(estimate, landing.aimNed, this.radiusM + widerM);
  }

  /** By the way that it has come since, which a jump of its GNSS does not change. */
  private offsetBack({ start }: Landing, time: number): Vec3 | undefined {
    const now = this.telemetry.boot.odometer.at(time);
    return start && now?.leg === start.leg ? subtract(start.positionNed, now.positionNed) : undefined;
  }
}
