model: sir.yaml
beyond: {enabled: false}
