"""The single-layer interval neural network (SLINN): gradient descent on a linear model."""
