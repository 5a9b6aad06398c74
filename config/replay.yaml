# Estimates from the topic frames, as a bag or another computer publishes it.
version: 1

source: ros # or the path of a recording

# An MCAP file of ours, given as the source, brings its own mount. For anything else, say how the array stood:
# array_on: ground
# boresight: [0, 0]
