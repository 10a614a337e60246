# The smallest run, for the workflow catalogue: `snakemake --cores 2 --directory .test`. One synthetic station, offline.
stations:
  - id: SY.BORE
    source:
      waveforms: demo/SY.BORE/waveforms.mseed
      inventory: demo/SY.BORE/stations.xml
      events: demo/SY.BORE/events.txt
