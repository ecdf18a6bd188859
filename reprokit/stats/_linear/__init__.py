"""The multivariate linear model: formula → cells → design → fit → tests."""
