# The demo: three synthetic stations, generated into demo/. It needs no network.
# To process a real station too, add a line `- IU.ANMO` to the list. docs/settings.md has every key.

source: {waveforms: EARTHSCOPE, events: USGS}  # for stations without a source of their own

stations:
  - id: SY.CRAT  # a craton with a fast lid down to 100 km
    source:
      waveforms: demo/SY.CRAT/waveforms.mseed
      inventory: demo/SY.CRAT/stations.xml
      events: demo/SY.CRAT/events.txt
    depth: {model: inverted}  # its own crust, not IASP91's, puts the S picks at depth
  - id: SY.BORE  # a borehole sensor turned by 130°, and reinstalled once
    source:
      waveforms: demo/SY.BORE/waveforms.mseed
      inventory: demo/SY.BORE/stations.xml
      events: demo/SY.BORE/events.txt
  - id: SY.THCK  # a thick crust, with deep events for PmP
    source:
      waveforms: demo/SY.THCK/waveforms.mseed
      inventory: demo/SY.THCK/stations.xml
      events: demo/SY.THCK/events.txt
    # The synthetics are plane waves in flat layers, so they need neither correction.
    depth: {model: inverted}
    pmp: {spherical: false, curvature: false}

# Every setting, at its default. Remove the leading # to change one.

#start: null  # First origin time; by default the station's first day.
#end: null  # Origin times are before this; by default the station's last day.
#seed: 0  # Seed of the random numbers. The same seed gives the same results.
#exclude: {}  # Event ids to drop: a list, or lists by phase, or either under a station's name.

#acquire:  # How recordings become windows.
#  sampling_rate: 10  # Working rate (Hz).
#  bands: [BH, HH, SH, EH, MH, CH, DH, BL, HL, BX, HX, MX, DP, GP, EP]  # Accepted band and instrument codes, best first.
#  locations: ["", "00", "*"]  # Accepted location codes, best first; * is any other, lowest first.
#  rename: {}  # The metadata's code for one in your files, by sensor or channel: {"00.BH": ".BH", ".BHN": ".BH1"}.
#  name_in_files: null  # The station's NET.STA in your files, if the metadata call it otherwise.
#  sac_origin: header  # reference states that SAC files with no o have the origin as their reference time.
#  travel_time_model: iasp91  # iasp91, ak135, prem, or a whole-Earth .tvel or .nd file.
#  units: auto  # counts are divided by the metadata's gains, and physical units are not. auto goes by the samples and by SAC's idep.
#  reject_clipped: true  # Reject a record with flat-topped peaks.
#  check_timing: true  # Measure P against its predicted time, and realign a clock that is clearly off.
#  max_site_distance: 1  # Records from further than this (km) from the station's main site are not used.
#  max_channel_ratio: 30  # A channel this many times weaker than another, in noise and in signal, is dead.

#imported:  # For source.receiver_functions: what their files do not say, or say in a way that is not known.
#  slowness_header: null  # The SAC header that holds the slowness; or distance, to compute it from that.
#  slowness_unit: null  # Its unit: s/km, s/deg or s/rad. By default it is guessed from the values.
#  gauss_header: null  # The SAC header that holds the Gaussian's a.
#  onset_header: null  # The SAC header from which onset counts.
#  onset: null  # The time (s) of the direct P after that header, or after the usual zero.
#  gauss: null  # The Gaussian's a, in exp(−ω²/4a²), of all files.
#  spike: null  # Whether a unit spike has an area or a height of 1.
#  rotation: null  # The components, whatever their channel codes: zrt, lqt or psh.
#  moveout: null  # The phase of a moveout to the header's slowness, which is then undone: Ps, PpPs or PpSs.
#  columns: null  # For a text table: its columns in order, from time, radial, transverse and error.
#  slowness: null  # The slowness of a stack whose file gives none, in s/km or s/deg.
#  back_azimuth: null  # The back-azimuth (°) of such a stack.
#  stacked: false  # Take every file as a stack of many events, even if it names an event.

#download:  # How web services are used.
#  cache: cache  # Folder of downloads, indexes and locks.
#  connections: 2  # Open connections per data centre, over all jobs.
#  windows_per_request: 50  # Time windows in one bulk request.
#  retries: 6  # Further attempts at a failed request.
#  backoff: 1  # Wait (s) before the first retry; it doubles each time.
#  timeout: 120  # Time (s) without an answer after which an attempt fails.
#  deadline: 900  # Total time (s) for one request with its retries.
#  credentials: null  # Path of a YAML file of credentials by data centre.
#  routing_url: null  # Query URL of a routing service other than the standard one.

#prf:  # P receiver functions (Kim & Rhie).
#  deconvolution: iterative  # iterative, wiener, water_level or multitaper.
#  max_spikes: 400  # Iterative: most spikes.
#  min_improvement: 0.001  # Iterative: stop below this gain in fit (%).
#  white_noise: 0.0001  # Wiener: added to the autocorrelation, as a fraction.
#  water_level: 0.002  # Water level and multitaper: floor of the parent's power, as a fraction.
#  tapers: 3  # Multitaper: number of Slepian tapers.
#  surface_vp: 5.8  # Vp (km/s) under the sensor, for lqt and psh.
#  surface_vs: 3.36  # Vs (km/s) under the sensor, for lqt and psh.
#  min_magnitude: 5.5  # Smallest magnitude.
#  max_magnitude: null  # Largest magnitude.
#  back_azimuth: null  # Only events from this sector (°), clockwise; [300, 60] passes through north.
#  half: null  # Only the odd or the even events in order of time, to test a result.
#  phases: [P]  # Parent phases: P, PP, PKP.
#  distance: [30, 95]  # Distances (°) for P.
#  pp_distance: [95, 165]  # Distances (°) for PP.
#  pkp_distance: [120, 175]  # Distances (°) for PKP.
#  slowness: null  # Slownesses (s/km) to keep; Kim & Rhie keep [0.06, 0.08].
#  window: [-30, 90]  # Window (s) around the parent.
#  band: [0.02, 2]  # Band-pass (Hz) before deconvolution.
#  signal_window: [-5, 20]  # Signal (s) for the SNR.
#  noise_window: [-25, -5]  # Noise (s) for the SNR.
#  min_snr: 3  # Least SNR: the peak of Z divided by the RMS of its noise.
#  min_onset: 3  # Least rise of Z's RMS from the noise to the signal, over four bands.
#  min_fit: 0.1  # Least share of the horizontals that the receiver function explains from P onwards.
#  min_likeness: 0.1  # Least correlation with the records from the same back-azimuth, where those agree.
#  max_amplitude: 3  # Largest value of a receiver function.
#  gauss: [1, 2.5]  # Gaussian widths a. Orientation uses the first, H-κ the last.
#  whitening: 0.03  # For H-κ the spectrum is flattened down to this share of its peak power.
#  rotation: zrt  # zrt, lqt, or psh (free-surface P/SV/SH).

#orientation:  # The sensor's orientation (Kim & Rhie).
#  correct: true  # Apply the measured orientation to all later products.
#  angle: null  # A known misorientation (°), in force until the first of epochs.
#  epochs: []  # Known changes: a list of {start: DATE, angle: DEGREES}.
#  find_changes: true  # Look for changes that are not in the metadata.
#  min_events: 3  # Fewest events that make an epoch or a measurement.
#  min_change: 8  # Smallest change of misorientation (°) that starts an epoch.
#  max_std: 20  # With a larger standard error (°), the metadata are kept.
#  rayleigh_waves: true  # Measure a second time, from the Rayleigh waves of large shallow events.
#  resamples: 100  # Has no effect: the errors are not found by resampling.

#directional:  # A dipping Moho, anisotropy in the crust, and a step in the Moho.
#  enabled: true  # Fit them to the radial and transverse P receiver functions.
#  correct_depths: true  # Let the inversion and H-κ allow for what is resolved.
#  min_events: 10  # Fewest receiver functions for a fit.

#hk:  # H-κ stacking (Zhu & Kanamori).
#  vp: 6.3  # Assumed mean Vp (km/s) of the crust.
#  depths: [20, 70]  # Thicknesses (km) searched.
#  depth_step: 0.25  # Step (km) of the thicknesses.
#  ratios: [1.55, 2.05]  # Vp/Vs searched.
#  ratio_step: 0.01  # Step of Vp/Vs.
#  weights: [0.7, 0.2, 0.1]  # Weights of Ps, PpPs and PpSs+PsPs.
#  remove_harmonics: true  # Remove the directional terms where coverage allows.
#  weight_by_noise: true  # Weight each record by the inverse of its variance before P.
#  sediment: false  # Find a sediment layer, and remove its reverberations and delays.
#  min_events: 3  # Fewest receiver functions for an estimate.
#  rival_height: 0.9  # With a second peak above this share of the first, H-κ is not resolved.
#  max_depth_std: 3  # Above this error (km) the estimate is poorly resolved.
#  resamples: 500  # Bootstrap resamples.

#inversion:  # The Bayesian inversion for the crust (Kim & Rhie).
#  enabled: true  # Invert the receiver functions.
#  data: isotropic  # The isotropic RRF or, for comparison, the plain mean.
#  dispersion: null  # Surface-wave velocities: a table, a SURF96 file, or maps.
#  priors: null  # A table by station, or a regional grid, of the Moho's depth, Vp or Vp/Vs.
#  ps_time: null  # Your own pick of the Moho's Ps: its delay and standard error (s), at a slowness of 0.06 s/km.
#  use_pmp: true  # Let the PmP records constrain Vp.
#  use_s: true  # Fit the stacks of S receiver functions too. The lid needs them.
#  min_s_events: 10  # Fewest S receiver functions that are fitted.
#  moho_depths: null  # A range (km) for the Moho, in place of the elevation's prior. Its bounds are otherwise 10 to 90 on land, and 3 to 50 under water.
#  moho_depth: null  # A normal prior for the Moho: its depth and standard error (km).
#  use_elevation: true  # Expect a thicker crust under high land. If false, all depths are equally likely.
#  vp: [5.9, 6.9]  # Central 95 % of the normal prior of the crust's mean Vp (km/s).
#  vp_shift: 0  # Added to the prior of Vp (km/s), also where a table gives it.
#  vp_vs: [1.6, 1.92]  # Central 95 % of the prior of the crust's Vp/Vs.
#  mantle_vs: [4.25, 4.75]  # Central 95 % of the prior of Vs (km/s) under the Moho.
#  mantle_vp: [7.75, 8.45]  # Central 95 % of the prior of Vp (km/s) under the Moho.
#  max_moho_width: 14  # Thickest gradient (km) at the Moho.
#  crust_layers: 9  # Most layers of the crust below any sediment or ice.
#  mantle_layers: 5  # Most layers of the mantle.
#  sediment_layers: 4  # Most layers of sediment.
#  sediment_vs: [0.15, 3]  # Bounds of the sediment's Vs (km/s).
#  max_cover: 18  # Thickest ice and sediment together (km).
#  ice_probability: 0.05  # Prior probability of an ice sheet, on land.
#  melt_probability: 0.02  # Prior probability of a layer of melt in the crust.
#  slab_probability: 0.02  # Prior probability of a slab's crust in the mantle.
#  water_depth: null  # Water (km) over the sensor, for all stages; by default from the metadata.
#  min_events: 3  # Fewest receiver functions for an inversion.
#  max_interval: null  # A wider 95 % interval (km) of the Moho is not resolved. By default a quarter of its depth.
#  effort: 1  # How long sampling may go on; 1 is 10 to 25 CPU-s.

#srf:  # S receiver functions (Shen et al.; Yuan et al.).
#  deconvolution: wiener  # wiener, water_level, iterative or multitaper.
#  max_spikes: 400  # Iterative: most spikes.
#  min_improvement: 0.001  # Iterative: stop below this gain in fit (%).
#  white_noise: 0.0001  # Wiener: added to the autocorrelation, as a fraction.
#  water_level: 0.002  # Water level and multitaper: floor of the parent's power, as a fraction.
#  tapers: 3  # Multitaper: number of Slepian tapers.
#  surface_vp: 5.8  # Vp (km/s) under the sensor, for lqt and psh.
#  surface_vs: 3.36  # Vs (km/s) under the sensor, for lqt and psh.
#  min_magnitude: 5.5  # Smallest magnitude.
#  max_magnitude: null  # Largest magnitude.
#  back_azimuth: null  # Only events from this sector (°), clockwise; [300, 60] passes through north.
#  half: null  # Only the odd or the even events in order of time, to test a result.
#  phases: [S, SKS, ScS]  # Parent phases: S, SKS, ScS.
#  distance: [60, 85]  # Distances (°) for S.
#  sks_distance: [85, 120]  # Distances (°) for SKS.
#  scs_distance: [50, 75]  # Distances (°) for ScS.
#  window: [-100, 100]  # Window (s) around the parent.
#  parent_window: [-10, 35]  # Parent waveform (s) of S.
#  sks_parent_window: [-10, 35]  # Parent waveform (s) of SKS.
#  scs_parent_window: [-10, 25]  # Parent waveform (s) of ScS, which SS soon follows.
#  taper: 0.15  # Hann taper at each end of the parent, as a fraction.
#  band: [0.02, 0.3333333333333333]  # Band-pass (Hz): periods of 3 to 50 s.
#  rotation: lqt  # lqt, zrt, or psh (free-surface P/SV/SH).
#  incidence: search  # The angle for lqt: search or theory.
#  incidence_centre: peak  # Centre the search on the observed peak or the theoretical onset.
#  incidence_half_width: 2  # Half-width (s) of the search window.
#  signal_window: [-5, 10]  # Where the S peak is sought (s): t1, t2.
#  noise_window: [-60, -20]  # P coda (s) for LQR and SNR: t3, t4.
#  amp_window: [20, 100]  # Window (s) of AMP: t5, t6.
#  min_snr: 5  # Least SNR: the peak of Q divided by the RMS of its noise.
#  max_incidence_error: 25  # Largest departure (°) from theory.
#  max_peak: 0.5  # Largest absolute value of an SRF.
#  max_mean_ratio: 0.5  # Largest ratio of the mean absolute value to the peak.
#  reject_interference: [SKS, ScS]  # Parents rejected when another S phase falls in their parent window.

#screening:  # Selecting and stacking SRFs (Shen et al.).
#  fraction: 0.25  # Share of each distance bin that a criterion keeps.
#  bin_width: 1  # Width (°) of the bins; widened where records are few.
#  amp1_window: [-60, -20]  # Window (s) of AMP1: t7, t8.
#  wilson_distance: [60, 75]  # Distances (°) of Wilson's criterion.
#  wilson_max_depth: 300  # Deepest event (km) of Wilson's criterion.
#  confidence: 0.95  # Confidence of bands and detections.
#  resamples: 1000  # Bootstrap resamples.

#depth:  # Moveout and conversion to depth.
#  model: iasp91  # iasp91, ak135, prem, a model file, a 3-D model in .nc, or inverted for each station's own.
#  fallback: iasp91  # The 1-D model where a 3-D one has no values.
#  reference_slowness: 0.057557  # Slowness (s/km) of the moveout: 6.4 s/°.
#  max_depth: 800  # Deepest conversion (km).
#  step: 1  # Step (km) of the depth axis.
#  datum: station  # Whether CCP images and maps give depths below each station, or below sea_level.
#  piercing_depth: 100  # Piercing points are listed here and at 35, 410 and 660 km.

#picks:  # Detecting discontinuities in the S stacks.
#  criterion: lowest_lqr  # The stack that is picked.
#  min_screened_events: 12  # With fewer events in that stack, all records are used.
#  min_amplitude: 0.02  # Least amplitude of a detection.
#  min_p_amplitude: 0.01  # Least amplitude of P410s and P660s.
#  min_events: 3  # Fewest events in the stack for any pick.
#  moho_depths: [15, 80]  # Where the Moho is sought (km).
#  max_gradient_depth: 250  # Deepest negative gradient (km).
#  reference_drop: 0.09  # Drop in Vs behind a gradient's theoretical amplitude.
#  transition_half_width: 40  # Search (km) either side of 410 and 660.

#control:  # Full-waveform synthetics of the station's own earthquakes, processed like its S records.
#  model: null  # The control's Earth; null turns it off. iasp91, ak135, prem, a model file, or inverted for the station's own crust.
#  mantle: iasp91  # The named model that continues a crust, or a file that ends above the core.
#  depths: [10, 18, 30, 50, 100, 160, 250, 400, 550, 630]  # Source depths (km); each event takes the nearest.
#  shortest_period: 2  # Shortest period (s) of the synthetics. Halving it takes four times as long.

#pmp:  # PmP times from SsPmp (Zhu & Liu).
#  model: inverted  # Background: the station's inverted crust, a model file, or a named model's crust.
#  enabled: true  # Fetch and fit these records.
#  search: multi_layer  # multi_layer varies the Moho of model; one_layer varies H and Vp.
#  distance: [35, 65]  # Distances (°).
#  min_magnitude: 5  # Smallest magnitude.
#  max_magnitude: 7  # Largest magnitude.
#  min_depth: 50  # Events must be deeper (km), to keep depth phases away.
#  half: null  # Only the odd or the even events in order of time, to test a result.
#  window: [-50, 50]  # Window (s) around S.
#  fit_window: [-5, 25]  # Where the misfit is measured (s).
#  signal_window: [-5, 10]  # Where the S peak is sought (s).
#  noise_window: [-45, -15]  # Noise (s) for the SNR.
#  band: [0.05, 1]  # Band-pass (Hz).
#  depths: [20, 80]  # Moho depths (km) searched.
#  depth_step: 2  # Step (km) of the depths; the minimum is refined between nodes.
#  velocities: [5.8, 7.3]  # One layer: Vp (km/s) searched.
#  velocity_step: 0.1  # One layer: its step (km/s).
#  vp_vs: 1.78  # One layer: the crust's Vp/Vs.
#  spherical: true  # Correct for the Earth's sphericity.
#  curvature: true  # Correct for the curvature of the wavefront.
#  free_polarisation: true  # Fit each record's own ratio of vertical to radial motion.
#  min_snr: 5  # Least peak of R over the RMS of the noise on R and Z.
#  min_pmp_snr: 5  # Least peak of SsPmp over the RMS of the P coda before S.
#  min_fit: 0.5  # Least share of the P-polarised energy explained.
#  min_rival_ratio: 1.3  # Least ratio of a second minimum's misfit to the best.
#  max_time_std: 1  # Largest standard error (s) of a pick.
#  reference_slowness: 0.1  # Slowness (s/km) to which times are corrected.
#  min_picks: 3  # Fewest picks for a joint estimate; one may be a wrong minimum.
#  include_precritical: false  # Count pre-critical picks in means and profiles.

#report:  # The HTML report.
#  enabled: true  # Draw the report.
#  formats: []  # Also save figures as pdf or svg.

#export:  # Files for other programs.
#  formats: []  # Written by every run: rf, seispy (SAC) and text. The target export writes all three.
#groups: {}  # Named sets of stations whose SRFs are pooled.
#profiles: {}  # Named lines: {NAME: {start: [LAT, LON], end: [LAT, LON]}}.
#variants: {}  # Named sets of settings, each for a further run.
#sensitivity: false  # Run a standard set of variants, and warn where a depth moves.
#reference: null  # A table of other studies' Moho depths, to compare with.
#reference_distance: 20  # Rows of reference with no matching code apply to stations within this distance (km).

#network:  # The Moho as a surface, from stations that are neighbours.
#  enabled: true  # Combine neighbours. If not, moho.nc and the network_ columns are empty.
#  max_distance: 200  # Greatest distance (km) between neighbours.
#  spacing: null  # Distance (°) between the grid's rows; by default from the station spacing.
#  max_interval: null  # A wider 95 % interval (km) is not resolved. By default a quarter of the depth.

#ccp:  # Common-conversion-point stacks.
#  max_depth: 200  # Deepest level (km).
#  depth_step: 1  # Distance (km) between levels.
#  p_period: 2  # Period (s) that sets the Fresnel zone of P receiver functions.
#  s_period: 6  # Period (s) that sets the Fresnel zone of S receiver functions.
#  resamples: 100  # Bootstrap resamples.
#  grid: null  # A 3-D grid, written to results/ccp.nc.
