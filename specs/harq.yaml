# HARQ, on made-up data: yesterday's realised variance counts for less when it was measured badly.
data: {file: ../sample_data/made_up_realized.csv}
variance: {family: har, realized: rv, quarticity: rq}
