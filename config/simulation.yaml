# With no source, the built-in simulation runs. docs/reference.md lists every setting.
version: 1

scene: descent # or landing, approach, survey or return
rate_hz: 10
sim_snr_db: 15 # real recordings show about 20
sim_element_error_deg: 2
sim_reflection: 0.1

array_on: ground
